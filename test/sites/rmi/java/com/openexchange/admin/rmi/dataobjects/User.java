package com.openexchange.admin.rmi.dataobjects;

public class User extends ExtendableDataObject {
    private static final long serialVersionUID = -4492376747507390066L;

    public Integer id;
    public String name;
    public java.util.Map<String, Object> userAttributes;
}
