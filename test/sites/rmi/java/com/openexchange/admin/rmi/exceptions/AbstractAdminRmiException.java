package com.openexchange.admin.rmi.exceptions;

public abstract class AbstractAdminRmiException extends Exception {
    private static final long serialVersionUID = 8462133304948138631L;

    public String exceptionId;
}
