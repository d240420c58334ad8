package com.openexchange.admin.rmi.dataobjects;

public abstract class EnforceableDataObject implements java.io.Serializable {
    private static final long serialVersionUID = 9068912974174606869L;

    public java.util.ArrayList<String> unset_members = new java.util.ArrayList<>();
}
